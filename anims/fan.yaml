# A glTF model with its own materials and animation, twice: once as it is, and once in clay. data/fan.py made it.
movie: {size: 1280x720, duration: 8s, loop: true}
render: {tonemap: neutral}
background: {top: "#f6efe4", bottom: "#e3d3bd"}
camera:
  target: [0, 0.97, 0]
  fov: 24
  orbit: {distance: 6.2, elevation: 9, azimuth: "=14 * sin(tau * u)"}
lights:
  - {type: environment, preset: studio, intensity: 1.4}
objects:
  - name: fan
    shape: model
    file: data/fan.glb
    fit: 2
    smooth: 50 # the file has no normals
    position: [-0.7, 0, 0]
  - shape: model
    file: data/fan.glb
    fit: 1.3
    smooth: 50
    position: [1.05, 0, 0.2]
    clip_time: "=(t + 4) % 8" # half a sweep ahead
    material: {color: "#c8623c", roughness: 0.6}
  - shape: plane
    shadow_only: true
