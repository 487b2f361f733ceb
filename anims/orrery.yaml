# A clockwork solar system. Each arm turns about the sun and carries its planet, which carries its moons.
movie: {size: 1280x720, duration: 12s, loop: true}
render: {tonemap: filmic}
background: "#070a16"
camera:
  target: [0, -1.1, 0]
  orbit: {distance: 22, elevation: =20 + 5 * cos(tau * u), azimuth: 0}
  fov: 30
lights:
  - {type: ambient, color: "#39446b"}
  - {type: point, position: [0, 0, 0], color: "#fff1d6", intensity: 1.5, shadows: false}
  - {type: directional, from: [-1, 3, 2], color: "#b8c8ff", intensity: 0.45, spread: 8}
materials:
  brass: {color: "#d9a648", gloss: 0.5, shininess: 25}
  moon: {color: "#c9c6c0", specular: 0}
objects:
  - {name: sun, radius: 1.4, material: {color: 0, emission: [3, 1.3, 0.22], specular: 0}}
  - name: stars
    copies: 1500
    orbit: {distance: 90, azimuth: =360 * random(i), elevation: =-50 * random(-i)}
    radius: =0.02 + 0.09 * random(i + 0.5)^6
    material: {color: 0, emission: [1, 1, 1.2], specular: 0}
  - name: tracks
    copies: 4
    shape: disc
    radius: =2.7 * 1.5^i + 0.015
    inner: =2.7 * 1.5^i - 0.015
    material: {color: 0, emission: "#6b5a38", specular: 0}
  - name: mercury
    radius: 0.28
    orbit: {distance: 2.7, azimuth: =4 * 360 * u + 200}
    material: {color: "#c98d62", pattern: {type: noise, size: 0.15, color: "#7a5038"}}
  - name: earth
    orbit: {distance: 4.05, azimuth: =2 * 360 * u + 60}
    children:
      - radius: 0.5
        spin: {angle: =8 * 360 * u}
        rotate: [0, 0, 23]
        material: {color: "#2f7fe0", pattern: {type: noise, size: 0.35, color: "#62b85a"}}
      - {radius: 0.12, orbit: {distance: 0.85, azimuth: =9 * 360 * u}, material: moon}
  - name: jupiter
    orbit: {distance: 6.075, azimuth: =360 * u + 130}
    children:
      - {radius: 0.85, rotate: [0, 0, -6], material: {color: "#ecd2a8", pattern: {type: bands, count: 11, color: "#b8703f"}}}
      - {copies: 3, radius: 0.09, orbit: {distance: =1.1 + 0.17 * i, azimuth: =(7 - 2 * i) * 360 * u + 130 * i}, material: moon}
  - name: saturn
    orbit: {distance: 9.11, azimuth: =360 * u - 50}
    rotate: [12, 0, -22]
    material: {color: "#f0d9a0", pattern: {type: bands, count: 9, color: "#cfa968"}}
    children:
      - {radius: 0.7}
      - {shape: disc, radius: 1.5, inner: 0.95}
