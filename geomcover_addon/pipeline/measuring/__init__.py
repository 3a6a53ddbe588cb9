"""From a snapshot to its coverage, doing again only what an edit has changed."""
