"""Plans as shapes, which the report and the DXF file both draw."""
