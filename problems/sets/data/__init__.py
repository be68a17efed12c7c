"""Measurements that the built-in sets fit, with their sources.

nist.json: the models, data, starting values and certified results of the Statistical Reference
Datasets for nonlinear regression, National Institute of Standards and Technology. `lower` and
`upper` are this project's.

pv.json: the R.T.C. France cell and the Photowatt PWP201 module, measured by Easwarakhanthan,
Bottin, Bouhouch and Boutrit (1986); the STM6-40/36 and STP6-120/36 modules, measured by Tong and
Pora (2016). The boxes are those usual in the literature.

cec_later/: the data of CEC2020 and CEC2022; see its NOTICE.
"""

import functools
import json
from importlib import resources
from typing import Any


@functools.cache
def load(name: str) -> dict[str, Any]:
    """The entries of `<name>.json`."""
    return json.loads(resources.files(__name__).joinpath(f"{name}.json").read_bytes())
