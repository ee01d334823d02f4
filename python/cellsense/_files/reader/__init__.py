"""The one reader of users' tables. `grids` gives the cells as text, and `layout` their meaning."""
