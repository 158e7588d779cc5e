fusm_module(scan fusm_monitor)
