# A GROMACS trajectory with its topology. In the files, the faces of the periodic cell cut the helix into pieces.
orrery: 1
movie: {duration: 6s}
camera: {up: [1, 0, 0], fov: 30, orbit: {distance: 48, elevation: 12, azimuth: {0%: 70, 100%: 115}}}
render: {occlusion: true}
background: {top: "#36425c", bottom: "#10141d"}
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
    radius_scale: 0.6
    opacity: 1
labels:
  - {text: "{=time:2.0f} ps"}
