# From polished to rough, in metal and in plastic, under a turning sky. One light does it all.
movie: {size: 1280x720, duration: 10s, loop: true}
render: {tonemap: neutral}
background: environment
camera: {position: [0, 4.6, 19], target: [0, 1.5, 0], fov: 25}
lights:
  - {type: environment, preset: sunny, intensity: 1.3, rotate: =360 * u}
objects:
  - {shape: plane, material: {color: "#b9b3a8", specular: 0, pattern: {type: checker, size: 1.2, color: "#a39d93"}}}
  - {shape: box, size: [12.8, 1.5, 2.4], position: [0, 0.75, -1.4], material: {color: "#e6e2da", specular: 0}}
  - name: metal
    copies: 5
    position: [=2.4 * (i - 2), 2.5, -1.4]
    material: {color: "#ffd88f", metallic: 1, roughness: =0.2 * i}
  - name: plastic
    copies: 5
    radius: 0.85
    position: [=2.04 * (i - 2), 0.85, 1.8]
    material: {color: "#c4161c", roughness: =0.2 * i}
