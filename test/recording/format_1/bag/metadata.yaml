rosbag2_bagfile_information:
  version: 8
  storage_identifier: mcap
  starting_time:
    nanoseconds_since_epoch: 1797857228662825987
  duration:
    nanoseconds: 20749344301
  message_count: 365
  topics_with_message_count:
  - topic_metadata:
      name: /lifeline/truth
      type: sensor_msgs/msg/PointCloud2
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 1\n  reliability: 1\n  durability:\
        \ 1\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  liveliness: 1\n  liveliness_lease_duration:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  avoid_ros_namespace_conventions:\
        \ false\n"
      type_description_hash: ''
    message_count: 166
  - topic_metadata:
      name: /lifeline/telemetry
      type: sensor_msgs/msg/PointCloud2
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 1000\n  reliability: 1\n  durability:\
        \ 2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  liveliness: 1\n  liveliness_lease_duration:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  avoid_ros_namespace_conventions:\
        \ false\n"
      type_description_hash: ''
    message_count: 166
  - topic_metadata:
      name: /lifeline/team/position
      type: geometry_msgs/msg/PointStamped
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 1000\n  reliability: 1\n  durability:\
        \ 2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  liveliness: 1\n  liveliness_lease_duration:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  avoid_ros_namespace_conventions:\
        \ false\n"
      type_description_hash: ''
    message_count: 33
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - lifeline_0.mcap
  files:
  - path: lifeline_0.mcap
    starting_time:
      nanoseconds_since_epoch: 1797857228662825987
    duration:
      nanoseconds: 20749344301
    message_count: 365
  custom_data:
    lifeline_format: '1'
    settings: '{"radio_range": 200.0, "step": 10.0, "tick": 5.0, "relays": 3, "strategy":
      "homeward", "redundancy": 1, "fleet_id": 1, "altitude": 40.0, "level_height":
      5.0, "pad_spacing": 10.0, "pads": [], "geofence_radius": null, "base_latitude":
      null, "base_longitude": null, "base_altitude": null, "min_clearance": 2.0, "position_error":
      3.0, "hover_error": 1.0, "max_speed": 12.0, "max_acceleration": 4.0, "max_climb":
      2.5, "transit_speed": 10.0, "give_up": 70.0, "abandon": 300.0, "endurance":
      null, "reserve": 120.0, "battery_swap": 120.0, "radio_loss": 0.0, "radio_late":
      0.0, "radio_doubled": 0.0, "wind": 4.0, "noise": 1.0}'
  ros_distro: ''
