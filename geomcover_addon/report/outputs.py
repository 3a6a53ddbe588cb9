"""The files that a result can be written to."""

from ..common.choices import Choice


class Output(Choice):
    REPORT = "REPORT", 0, "Report", "One HTML page with pictures and tables, ready to print"
    SCHEDULE = "SCHEDULE", 1, "Schedule", "The chosen sensors, as CSV"
    SAMPLES = "SAMPLES", 2, "Samples", "What each sample needs and gets, as CSV"
    DXF = "DXF", 3, "Drawing", "Walls, sensors and their fields by storey, as DXF"
    IFC = "IFC", 4, "IFC", "The imported model with the chosen sensors in it, or a new file"


SUFFIXES = {
    Output.REPORT: ".html",
    Output.SCHEDULE: ".csv",
    Output.SAMPLES: ".csv",
    Output.DXF: ".dxf",
    Output.IFC: ".ifc",
}
