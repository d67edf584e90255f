"""Plain data that all layers share. Nothing here knows how it is made or stored."""
