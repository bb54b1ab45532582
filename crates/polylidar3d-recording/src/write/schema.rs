//! The fields of the messages that are written, which an MCAP file carries for its readers.

/// As in ROS 2 from Humble on.
const FIELDS: &[(&str, &str)] = &[
    ("builtin_interfaces/Duration", "int32 sec,uint32 nanosec"),
    ("builtin_interfaces/Time", "int32 sec,uint32 nanosec"),
    ("geometry_msgs/Point", "float64 x,float64 y,float64 z"),
    ("geometry_msgs/Pose", "geometry_msgs/Point position,geometry_msgs/Quaternion orientation"),
    ("geometry_msgs/Quaternion", "float64 x,float64 y,float64 z,float64 w"),
    ("geometry_msgs/Transform", "geometry_msgs/Vector3 translation,geometry_msgs/Quaternion rotation"),
    (
        "geometry_msgs/TransformStamped",
        "std_msgs/Header header,string child_frame_id,geometry_msgs/Transform transform",
    ),
    ("geometry_msgs/Vector3", "float64 x,float64 y,float64 z"),
    (
        "sensor_msgs/CameraInfo",
        "std_msgs/Header header,uint32 height,uint32 width,string distortion_model,float64[] d,float64[9] k,\
         float64[9] r,float64[12] p,uint32 binning_x,uint32 binning_y,sensor_msgs/RegionOfInterest roi",
    ),
    ("sensor_msgs/CompressedImage", "std_msgs/Header header,string format,uint8[] data"),
    ("sensor_msgs/RegionOfInterest", "uint32 x_offset,uint32 y_offset,uint32 height,uint32 width,bool do_rectify"),
    ("std_msgs/ColorRGBA", "float32 r,float32 g,float32 b,float32 a"),
    ("std_msgs/Header", "builtin_interfaces/Time stamp,string frame_id"),
    ("tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"),
    (
        "visualization_msgs/Marker",
        "std_msgs/Header header,string ns,int32 id,int32 type,int32 action,geometry_msgs/Pose pose,\
         geometry_msgs/Vector3 scale,std_msgs/ColorRGBA color,builtin_interfaces/Duration lifetime,bool frame_locked,\
         geometry_msgs/Point[] points,std_msgs/ColorRGBA[] colors,string texture_resource,\
         sensor_msgs/CompressedImage texture,visualization_msgs/UVCoordinate[] uv_coordinates,string text,\
         string mesh_resource,visualization_msgs/MeshFile mesh_file,bool mesh_use_embedded_materials",
    ),
    ("visualization_msgs/MarkerArray", "visualization_msgs/Marker[] markers"),
    ("visualization_msgs/MeshFile", "string filename,uint8[] data"),
    ("visualization_msgs/UVCoordinate", "float32 u,float32 v"),
];

/// A type's fields, followed by those of every type that it uses.
pub fn definition(kind: &str) -> String {
    let (mut kinds, mut parts) = (vec![kind], Vec::new());
    while let Some((name, fields)) =
        kinds.get(parts.len()).and_then(|kind| FIELDS.iter().find(|entry| entry.0 == *kind))
    {
        let heading = if parts.is_empty() { String::new() } else { format!("{}\nMSG: {name}\n", "=".repeat(80)) };
        parts.push(heading + &fields.replace(',', "\n") + "\n");
        for used in fields.split([',', ' ', '[']).filter(|word| word.contains('/')) {
            if !kinds.contains(&used) {
                kinds.push(used);
            }
        }
    }
    parts.concat()
}
