"""Physics and numerics: arrays in, arrays out. See `qcore.maps` and `qcore.billiards`."""
