# A crystal melts on a hot plate: a LAMMPS dump, coloured by speed. data/melt.in made it.
movie: {size: 1280x720, duration: 8s}
render: {occlusion: true}
background: "#10131c"
camera:
  up: [0, 0, 1]
  target: [4.3, 4.3, 1.5]
  fov: 28
  orbit: {distance: 45, elevation: 20, azimuth: {0%: 20, 100%: 70}}
lights:
  - {type: ambient, color: 0.5}
  - {type: directional, attach: camera, from: [-0.5, 0.7, 0.6], color: 0.65, spread: 15}
objects:
  - name: atoms
    shape: particles
    file: data/melt.lammpstrj.gz
    curve: smooth
    color_by: speed
    colormap: coolwarm
    color_range: [0, 1.8]
    material: {specular: 0.5}
  - shape: cylinder # the plate
    radius: 15.5
    position: [4.3, 4.3, -1.25]
    rotate: [90, 0, 0]
    material: {color: "#2b2f3b", specular: 0, reflect: 0.1}
labels:
  - {text: "t = {=time:4.1f} τ"}
  - {legend: atoms}
