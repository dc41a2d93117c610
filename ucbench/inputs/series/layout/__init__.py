"""Where a sheet's header, times and series are."""
