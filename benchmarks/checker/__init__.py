"""Which bugs the solver check catches."""
