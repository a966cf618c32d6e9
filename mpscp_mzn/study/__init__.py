"""Comparison studies: planned in `design`, run by `runner`, kept by `store`, shown by `report`."""
