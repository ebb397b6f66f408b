"""This stage warns where the capacities fall short, and names the cause and its cure."""
