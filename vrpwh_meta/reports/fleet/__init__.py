"""A fleet's summary, pages, run sheet and GeoJSON."""
