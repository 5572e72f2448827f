"""One model fitted to conditions that differ in total tubulin, and a plan for measuring them."""
