"""Finding microphones that are faulty, and correcting or muting them."""
