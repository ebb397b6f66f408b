"""This stage makes an overloaded book fit, by postponing orders or by raising capacities."""
