"""From trees of best routes to skeletons and their widths."""
