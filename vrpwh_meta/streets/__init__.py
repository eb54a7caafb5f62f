"""Drive and walk times on an OpenStreetMap file, by the Valhalla engine in this process."""
