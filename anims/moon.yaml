# The Moon's phases and an eclipse, not to scale: first from above, and after a cut from the Earth. The Sun holds the
# light, whose size gives the Earth's shadow its soft edge.
movie: {size: 1280x720, duration: 24s}
render: {bloom: 0.35}
background: "#03040a"
values:
  phase: {0s: 20, 10s: 382, 12.5s: 428, 16s: 510, 20s: 540, 24s: 566, curve: smooth} # Degrees since the new Moon.
  tilt: {0s: 17, 7s: 17, 12s: 0} # Most months, the Moon passes above or below the shadow.
  above: {0s: 1, 10s: 0, ease: hold}
  names: =above * smoothstep(2.5, 3.5, t)
  eclipse: =1 - smoothstep(4, 16, abs(phase - 540))
camera:
  position: {0s: [=-3.4 + t / 12, 19, 34], 10s: [=0.3 * moon.x, =0.3 * moon.y, =0.3 * moon.z], ease: hold}
  target: {0s: [-3.4, 0, 0], 10s: [=moon.x, =moon.y - 0.02, =moon.z], ease: hold}
  fov: =lerp(22, 18, above)
lights:
  - {type: point, attach: sun, radius: 0.7, color: "#fff4e4", intensity: 1.5}
  - {type: ambient, color: "#8fa8ff", intensity: =0.012 + 0.04 * above}
  - {type: directional, from: [-1, -0.8, 0.3], color: "#ff5a26", intensity: =0.2 * eclipse, shadows: false} # Sunsets.
objects:
  - {name: sun, position: [-11.5, 0, 0], radius: 1.8, shadows: false, material: {color: 0, emission: [7, 3, 0.6]}}
  - name: earth
    spin: {angle: =50 * t}
    rotate: [0, 0, 23]
    material: {color: "#2468d0", roughness: 0.6, pattern: {type: noise, size: 0.55, color: "#6aa85a"}}
  - name: moon
    radius: 0.42
    orbit: {distance: 5, azimuth: =phase - 90, elevation: =-tilt * cos(radians(phase))}
    spin: {angle: =phase}
    trail: {length: 4s, radius: =0.03 * above, color: "#9fb0d8"}
    material:
      color: "#e4e0d8"
      specular: 0
      pattern: {type: noise, size: 0.2, color: "#8d8c90"}
      bump: {type: rough, size: 0.035, strength: 0.15}
  - copies: 1500
    radius: =0.04 + 0.1 * random(i + 0.5)^4
    orbit: {distance: 120, azimuth: =360 * random(i), elevation: "=degrees(asin(2 * (i + 0.5) / n - 1))"}
    shadows: false
    material: {color: 0, specular: 0, emission: 0.7}
labels:
  - {text: Phases of the Moon, position: [0.5, 0.08], size: 0.075, opacity: {0s: 0, 0.7s: 1, 2.5s: 1, 3.5s: 0}}
  - {text: Sun, attach: sun, offset: [0, 0.21], opacity: =names}
  - {text: Earth, attach: earth, offset: [0, 0.12], opacity: =names}
  - {text: Moon, attach: moon, offset: [0, -0.065], opacity: =names}
  - {text: The Sun always lights half of the Moon, position: [0.5, 0.93], size: 0.05, opacity: =names}
  - {text: Seen from the Earth, position: [0.5, 0.06], size: 0.05, opacity: =1 - above}
  - {text: Crescent, position: [0.5, 0.93], size: 0.05, opacity: {10s: 0, 10.3s: 1, 11.4s: 1, 11.7s: 0}}
  - {text: First quarter, position: [0.5, 0.93], size: 0.05, opacity: {11.7s: 0, 12s: 1, 13s: 1, 13.3s: 0}}
  - {text: Gibbous, position: [0.5, 0.93], size: 0.05, opacity: {13.3s: 0, 13.6s: 1, 15s: 1, 15.3s: 0}}
  - {text: Almost full, position: [0.5, 0.93], size: 0.05, opacity: {15.3s: 0, 15.6s: 1, 16.8s: 1, 17.1s: 0}}
  - {text: A lunar eclipse, position: [0.5, 0.93], size: 0.05, opacity: {17.1s: 0, 17.5s: 1, 22.5s: 1, 23s: 0}}
