"""What makes a model a building: IFC, storeys, rooms and open area. Nothing here knows Blender."""
