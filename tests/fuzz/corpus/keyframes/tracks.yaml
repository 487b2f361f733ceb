#set objects.moon.position.y=2
movie: {size: 64 x 48, fps: 29.97, duration: 12f, loop: true}
render: {samples: auto, occlusion: {distance: 2}, exposure: "=u", transfer: none}
background: {top: “#123”, bottom: {0s: red, 50%: [1, 0, 0]}}
camera: {target: sun, focus: moon, orbit: {azimuth: {0%: 0, 100%: 360, curve: spline}}, focal_length: 50}
lights: [{type: spot, target: sun, attach: camera}, {from: [1, 2, 3]}, {type: area, size: 2, position: [0, 9, 0]}]
materials: {m: &m {gloss: 0.5, pattern: checker, bump: {type: rough}}, n: {<<: *m, colour: tomato}}
objects:
  - name: sun
    material: n
    position: {path: [[0, 0, 0], [1, 2, 3]], closed: true, progress: {0s: {value: 0, ease: quad-in}, 1s: 1}}
    visible: {0s: true, 250ms: false, after: pingpong}
    children: [{name: moon, shape: box, copies: 3, scale: [1, "=i", 1], trail: {length: 2f}}]
  - {shape: mesh, vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0]], faces: [[0, 1, 2]], orientation: [0, 0, 0, 1]}
labels:
  - text: |
      t = {=t:6.2f} {{=
