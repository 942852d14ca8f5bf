"""The parts of the default head. Lengths are millimetres, from the point between the eyeballs."""
