# A GROMACS trajectory with its topology. In the files, the faces of the periodic cell cut the helix into pieces.
orrery: 1
movie: {duration: 6s}
camera: {up: [1, 0, 0], fov: 30, orbit: {distance: 38, elevation: 12, azimuth: {0%: 70, 100%: 115}}}
render: {occlusion: true}
background: {top: "#36425c", bottom: "#10141d"}
lights:
  - {type: ambient, color: 0.56}
  - {type: directional, attach: camera, from: [-0.5, 0.62, 0.68], color: 0.66, spread: 16}
objects:
  - &helix
    name: atoms
    shape: particles
    file: data/helix.xtc
    topology: data/helix.gro
    whole: true # joins the pieces
    align: "=protein" # and holds them still
    curve: smooth
    select: "=protein"
    bonds: true
    opacity: {2s: 1, 3s: 0}
  - <<: *helix
    name: tube
    backbone: true
    opacity: {2s: 0, 3s: 1}
  - <<: *helix
    name: water
    select: "=solvent"
    types: {O: {color: "#7fb6e6"}}
    radius_scale: 0.8
    bonds: {radius: 0.07}
    shadows: false
    opacity: 1
labels:
  - {text: "{=time:2.0f} ps"}
