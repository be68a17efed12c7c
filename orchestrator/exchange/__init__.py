"""Results in and out: between a store's runs and tables, or CEC, IOHprofiler and COCO folders."""
