"""Names that GeomCover stores in .blend files. Saved files depend on them."""

FORMAT_VERSION = 1

COLOUR_ATTRIBUTE = "GeomCover"
MARK_ATTRIBUTE = "GeomCover Marked"
REQUIREMENT_ATTRIBUTE = "GeomCover Requirement"
REQUIREMENT_GROUP = "GeomCover Weight"
MATERIAL = "GeomCover"
SELECTED_COLLECTION = "GeomCover Selected"
PAINTED_COLLECTION = "GeomCover Painted"
CANDIDATES_COLLECTION = "GeomCover Candidates"
TEMPLATES_COLLECTION = "GeomCover Templates"
REFERENCE_COLLECTION = "GeomCover Reference"
# A custom property on each collection that a plan writes. It holds one of the names above, so
# the collection is still found after a rename.
OUTPUT_KEY = "geomcover_output"
# A custom property on each generated candidate: the name of its template.
TEMPLATE_KEY = "geomcover_template"
