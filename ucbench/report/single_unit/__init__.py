"""The report on one unit over several horizons, with the paper's claims."""
