# A movie of a particle file. The lines that are commented out are worth trying.
orrery: 1
movie: {duration: 6s} # for 2 snapshots
camera: # with no distance, it keeps everything in view
  up: [0, 0, 1]
  fov: 30
  orbit:
    elevation: 20
    azimuth: {0%: 25, 100%: 85}
render: {occlusion: true} # darkens hollows, so that depth reads
background: {top: "#36425c", bottom: "#10141d"}
lights:
  - {type: ambient, color: 0.4}
  - {type: directional, attach: camera, from: [-0.45, 0.6, 0.75], color: [0.68, 0.65, 0.6]}
  - {type: directional, attach: camera, from: [0.9, -0.2, 0.3], color: [0.14, 0.16, 0.2], shadows: false}
objects:
  - name: particles
    shape: particles
    file: "water.xyz"
    material: {color: "#6fb1e8", specular: 0.35, shininess: 40}
    # color_by: z # any column, speed, or a formula such as "=x^2 + y^2"
    # select: "=x > 0"
    # radius_scale: 0.4
    # bonds: true
# labels:
#   - {legend: particles}
#   - {text: "snapshot {=snapshot:d}"}
