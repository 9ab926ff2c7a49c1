"""The field's radio: signed datagrams, measured links, and a hand on the router. No ROS."""
