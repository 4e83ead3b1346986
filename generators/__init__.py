"""Where instances come from: one file a family, and the catalogue of known problems."""
