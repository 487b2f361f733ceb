# A brass orrery, built as a hierarchy: arms carry planets, and planets their moons. Each arm spins about the sun, and
# each planet on a tilted axis.
movie: {size: 1280x720, duration: 16s, loop: true}
render: {tonemap: filmic, bloom: 0.4}
background: "#05070f"
camera: {target: [0, 0.7, 0], orbit: {distance: 20, elevation: =19 + 3 * cos(tau * u)}, fov: 28}
lights:
  - {type: ambient, color: "#2b3352"}
  - {type: point, attach: sun, color: "#ffe3b8", intensity: 1.4, shadows: false}
  - {type: spot, position: [-5, 16, 9], angle: 60, softness: 0.8, color: "#dfe6ff", intensity: 0.8}
  - {type: directional, attach: camera, from: [0, 0, 1], intensity: 0.2, shadows: false}
materials:
  brass: {color: "#f0b85a", diffuse: 0.5, specular: 1.5, shininess: 14, tint: 1, reflect: 0.4}
  sun: {color: [1, 0.6, 0.1], emission: [2, 0.33, 0.02], diffuse: 2.5, specular: 0}
  enamel: {color: "#1c2c5c", specular: 0, reflect: 0.05}
  moon: {color: "#d8d5d0", specular: 0}
objects:
  - {shape: plane, position: [0, -0.3, 0], material: {color: "#101728", specular: 0}}
  - {shape: cylinder, radius: 7.2, height: 0.3, position: [0, -0.15, 0], material: enamel}
  - {shape: disc, copies: 4, radius: =2.2 + 1.6 * i, inner: =2.15 + 1.6 * i, position: [0, 0.01, 0], material: brass}
  - {shape: cylinder, copies: 3, radius: =0.6 - 0.25 * i, height: =0.9 * (i + 1), material: brass}
  - {shape: cylinder, radius: 0.08, height: 4, material: brass}
  - {name: sun, position: [0, 3, 0], material: sun}
  - spin: {angle: =4 * 360 * u + 20}
    material: brass
    children:
      - {shape: box, size: [2.2, 0.06, 0.1], position: [1.1, 1.1, 0]}
      - {shape: cylinder, radius: 0.035, height: 1.8, position: [2.2, 2, 0]}
      - {name: mercury, radius: 0.27, position: [2.2, 3, 0], material: {color: "#d99a6c", bump: rough}}
  - spin: {angle: =2 * 360 * u + 200}
    material: brass
    children:
      - {shape: box, size: [3.8, 0.06, 0.12], position: [1.9, 0.7, 0]}
      - {shape: cylinder, radius: 0.04, height: 2, position: [3.8, 1.7, 0]}
      - name: earth
        position: [3.8, 3, 0]
        rotate: [23, =-2 * 360 * u, 0] # Undoes the arm's spin, so that the tilt keeps its direction.
        material: {color: "#2f7fe8", pattern: {type: noise, size: 0.3, color: "#6cc25c"}}
        children:
          - {radius: 0.48, spin: {angle: =8 * 360 * u}}
          - {radius: 0.12, orbit: {distance: 0.85, azimuth: =9 * 360 * u}, material: moon}
  - spin: {angle: =360 * u + 50}
    material: brass
    children:
      - {shape: box, size: [6, 0.06, 0.14], position: [3, 0.3, 0]}
      - {shape: cylinder, radius: 0.05, height: 2.2, position: [6, 1.4, 0]}
      - name: saturn
        position: [6, 3, 0]
        rotate: [27, =-360 * u - 80, 0]
        material: {color: "#f7e2b0", specular: 0.1, pattern: {type: bands, count: 11, color: "#dcb070"}}
        children:
          - {radius: 0.62}
          - {shape: disc, radius: 1.2, inner: 0.8}
          - {copies: 3, radius: 0.07, orbit: {distance: 1.4, azimuth: =5 * 360 * u + 120 * i}, material: moon}
