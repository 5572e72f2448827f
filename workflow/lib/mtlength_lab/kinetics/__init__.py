"""From events, comets and films to speeds and rates."""
