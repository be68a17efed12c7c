"""The report's figures. Most are drawn on a `Sheet`; those of fits within `figure_style()`."""
