# Newton's cradle in steel and gold, in studio light. The first ball takes one half of a swing, and the last the other.
movie: {size: 1280x720, duration: 6s, loop: true}
render: {tonemap: neutral, depth: 4}
background: {top: "#c9ced6", bottom: "#f2f1ee"}
camera:
  target: [0, 1.9, 0]
  fov: 26
  shutter: 0.3
  orbit: {distance: 15.5, elevation: 15, azimuth: =22 + 10 * sin(tau * u)}
lights:
  - {type: environment, preset: studio, intensity: 1.4}
values:
  swing: =34 * sin(4 * tau * u)
materials:
  gold: {color: [1, 0.74, 0.3], metallic: 1, roughness: 0.05}
  steel: {color: [0.7, 0.72, 0.75], metallic: 1, roughness: 0.05}
  lacquer: {color: "#2a2d36", roughness: 0}
objects:
  - {shape: plane, shadow_only: true}
  - {shape: box, size: [6.8, 0.35, 3.4], position: [0, 0.175, 0], material: lacquer}
  - name: frame
    copies: 2
    position: [0, 0, =2.6 * i - 1.3]
    material: steel
    children:
      - {shape: cylinder, radius: 0.08, height: 6, position: [0, 4.4, 0], rotate: [0, 0, 90]}
      - {shape: cylinder, copies: 2, radius: 0.08, height: 4.1, position: [=6 * i - 3, 2.35, 0]}
      - {copies: 2, radius: 0.13, position: [=6 * i - 3, 4.4, 0]}
      - {shape: cylinder, copies: 2, radius: 0.18, height: 0.1, position: [=6 * i - 3, 0.4, 0]}
  - name: pendulums
    copies: 5
    position: [=i - 2, 4.4, 0]
    rotate: [0, 0, "=if(i == 0, min(swing, 0), if(i == 4, max(swing, 0), 0))"]
    material: steel
    children:
      - {radius: 0.5, position: [0, -3.1, 0], material: gold}
      - {shape: cylinder, radius: 0.06, height: 0.14, position: [0, -2.58, 0]}
      - {shape: cylinder, radius: 0.011, height: 2.86, position: [0, -1.275, 0.65], rotate: [27, 0, 0]}
      - {shape: cylinder, radius: 0.011, height: 2.86, position: [0, -1.275, -0.65], rotate: [-27, 0, 0]}
