"""From bytes to lines, cells, numbers, dates and units."""
