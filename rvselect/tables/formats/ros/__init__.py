"""ROS messages of joints, in a bag or as the text that ROS prints."""
