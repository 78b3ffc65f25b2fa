"""LandXML from any producer, which is also the format that documents are saved in."""
