"""The geometry of a drawing: where symbols stand, how pipes run, where labels lie. It needs no scene."""
