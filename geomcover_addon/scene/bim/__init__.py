"""What a scene knows of the building models in it, whether GeomCover or Bonsai imported them."""
