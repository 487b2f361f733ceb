# A pendulum wave, from copies and one formula. Each pendulum makes one swing more in the movie than the one before, so
# they drift apart, fall into patterns, and meet again. A pendulum's length goes as the square of its period.
movie: {size: 1280x720, duration: 30s, loop: true}
render: {tonemap: filmic}
background: "#0d112b"
camera:
  target: [0, -4.6, 0]
  orbit: {distance: 18, azimuth: =180 + 14 * cos(tau * u), elevation: 9}
  fov: 28
lights:
  - {type: ambient, color: "#555f80"}
  - {type: spot, position: [5, 10, -9], target: [0, -6, 0], angle: 70, softness: 1, radius: 0.6, intensity: 1.5}
  - {type: directional, from: [-3, 1, 2], color: "#8fb0ff", intensity: 0.5, shadows: false}
objects:
  - {shape: plane, position: [0, -6.6, 0], material: {color: "#2a3048", specular: 0}}
  - copies: 16
    position: [0, 0, =0.62 * (i - 7.5)]
    rotate: [0, 0, =30 * sin(tau * (24 + i) * u)]
    children:
      - {shape: cylinder, radius: 0.006, height: =6 * (24 / (24 + i))^2, position: [0, =-3 * (24 / (24 + i))^2, 0]}
      - radius: 0.3
        position: [0, =-6 * (24 / (24 + i))^2, 0]
        material:
          color: [=cos(2.5 * i / n)^4, =cos(2.5 * i / n - 1.05)^4, =cos(2.5 * i / n - 2.1)^4]
          specular: 0.8
          reflect: 0.1
