"""Tables and pictures of campaigns and plans."""
