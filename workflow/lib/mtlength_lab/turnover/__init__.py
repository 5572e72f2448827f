"""From photoconversion curves to a mean length."""
