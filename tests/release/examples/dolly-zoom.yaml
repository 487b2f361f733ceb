# A dolly zoom: the camera backs away while its lens narrows to match. The ball keeps its size, and the colonnade seems
# to close in on it.
movie: {size: 1280x720, duration: 6s, loop: true}
render: {tonemap: filmic}
background: {top: "#3b3f9e", bottom: [1.8, 0.6, 0.2]}
camera:
  target: [0, 1.6, 0]
  orbit: {distance: =10 - 7 * cos(tau * u)}
  fov: =2 * degrees(atan(2.2 / (10 - 7 * cos(tau * u))))
lights:
  - {type: ambient, color: "#5f5880"}
  - {type: directional, from: [-2, 5, 3], color: "#ffdcb0", intensity: 1.3}
  - {type: directional, from: [2, 1, 1], color: "#7f9cff", intensity: 0.4, shadows: false}
materials:
  lacquer: {color: "#e0102c", specular: 1, reflect: 0.06, fresnel: true}
  stone: {color: "#f2e2cc", specular: 0}
objects:
  - {shape: plane, material: {color: "#eadbc8", reflect: 0.15, pattern: {type: checker, color: "#27304d"}}}
  - {name: ball, position: [0, 1.6, 0], radius: 0.7, material: lacquer}
  - {shape: cylinder, position: [0, 0.45, 0], radius: 0.4, height: 0.9, material: stone}
  - name: columns
    copies: 60
    position: ["=if(i % 2, 3, -3)", 0, =15 - 3 * floor(i / 2)]
    material: stone
    children:
      - {shape: cylinder, radius: 0.35, height: 5, position: [0, 2.5, 0]}
      - {shape: box, size: [1, 0.3, 1], position: [0, 0.15, 0]}
      - {shape: box, size: [1, 0.5, 3], position: [0, 5.25, 0]}
