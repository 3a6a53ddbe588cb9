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
ROOMS_COLLECTION = "GeomCover Rooms"
AREAS_COLLECTION = "GeomCover Doors and Perimeter"
LIGHTS_COLLECTION = "GeomCover Lights"
REFERENCE_COLLECTION = "GeomCover Reference"
# A custom property on each collection that a plan writes. It holds one of the names above, so
# the collection is still found after a rename.
OUTPUT_KEY = "geomcover_output"
# A custom property on each generated candidate: the name of its template.
TEMPLATE_KEY = "geomcover_template"
# It begins the name of a template that is a row of a list of products.
PRODUCT_PREFIX = "product:"
# On each room: what tells it apart when rooms are found again. On their collection: all that were
# ever found, as JSON.
ROOM_KEY = "geomcover_room"
# On a target at a door or around a building: its `AreaType`.
AREA_KEY = "geomcover_area"
# On a target that was found at a door: the name of that door.
DOOR_KEY = "geomcover_door"
# On the collection of the rooms, of the candidates or of an imported model: its notes, as JSON.
NOTES_KEY = "geomcover_notes"
# On those, and on a scene for its result: the code and the objects of each note, as JSON.
NOTE_DETAILS_KEY = "geomcover_note_details"
# On an imported IFC element: its GlobalId.
GUID_KEY = "geomcover_guid"
# On an imported IFC space: whether the file calls it external.
OUTDOORS_KEY = "geomcover_outdoors"
# On a scene: the metres to add to its coordinates to get those of a model that lies far out.
SHIFT_KEY = "geomcover_shift"
# On each generated candidate: its name without the number, by which a user's own name is told.
STEM_KEY = "geomcover_stem"
# On a solid that Find Rooms took for a space, though its name does not say so.
SPACE_KEY = "geomcover_space"
# On the collection of the candidates: the scene's metres per unit when they were generated.
UNIT_KEY = "geomcover_unit"
# On each lamp of a generated array: `ArrayLabel` as JSON, which all its lamps share.
ARRAY_KEY = "geomcover_array"
# On the collection of any imported model: True.
MODEL_KEY = "geomcover_model"
# On the collection of an imported IFC model: its file, and one element's GlobalId and location.
SOURCE_KEY = "geomcover_source"
# On a candidate that Light the Scene hid: whether it was hidden before, in renders and in the view.
PUT_AWAY_KEY = "geomcover_put_away"
