"""The plugin for QGIS. Its code, in ``plugin``, runs there and talks to the command alone."""
