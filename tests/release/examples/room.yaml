# Light bounces off the red and green walls, and tints the white things between them.
movie: {size: 720p, duration: 4s, loop: true}
render: {indirect: 2, tonemap: filmic}
camera: {position: [0, 2, 7.6], target: [0, 1.9, 0], fov: 38}

lights:
  - {type: ambient, color: 0.03}
  - type: spot
    position: ["=1.2 * sin(tau * u)", 3.8, 0]
    target: ["=3.5 * sin(tau * u)", 0, 0]
    angle: 150
    softness: 0.5
    radius: 0.25
    color: [1, 0.9, 0.76]
    intensity: 1.5

objects:
  - material: {color: 0.75, specular: 0}
    children:
      - {shape: plane}
      - {shape: plane, position: [0, 4, 0]}
      - {shape: plane, position: [0, 0, -2], rotate: [90, 0, 0]}
      - {shape: plane, position: [-3, 0, 0], rotate: [0, 0, 90], material: {color: "#d8261c", specular: 0}}
      - {shape: plane, position: [3, 0, 0], rotate: [0, 0, 90], material: {color: "#2aa83a", specular: 0}}
      - {shape: box, size: [1.3, 2.3, 1.3], position: [-1.4, 1.15, -0.5], rotate: [0, 22, 0]}
      - {radius: 0.85, position: [1.55, 0.85, 0.6]}
