"""Run inside Blender: the first frame of anims/orbit.yaml, from its pose in pose.json, rendered by Cycles."""
import json
import math
import time

import bpy
from mathutils import Matrix, Vector

Y_UP = Matrix.Rotation(math.pi / 2, 4, "X")


def material(color, roughness, stripes):
    made = bpy.data.materials.new("material")
    made.use_nodes = True
    nodes, links = made.node_tree.nodes, made.node_tree.links
    surface = nodes["Principled BSDF"]
    surface.inputs["Base Color"].default_value = color
    surface.inputs["Roughness"].default_value = roughness
    if stripes:
        place, around, ramp = (nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "TexGradient", "ValToRGB"))
        around.gradient_type = "RADIAL"
        ramp.color_ramp.interpolation = "CONSTANT"
        for k in range(stripes):
            ramp.color_ramp.elements.new(k / stripes + 1e-4).color = color if k % 2 else (1, 1, 1, 1)
        links.new(place.outputs["Object"], around.inputs["Vector"])
        links.new(around.outputs["Fac"], ramp.inputs["Fac"])
        links.new(ramp.outputs["Color"], surface.inputs["Base Color"])
    return made


with open("pose.json") as file:
    pose = json.load(file)
scene = bpy.context.scene
bpy.data.objects.remove(bpy.data.objects["Cube"])
for thing in pose["objects"]:
    if thing["shape"] == "sphere":
        bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=32)
        bpy.ops.object.shade_smooth()
        bpy.context.object.matrix_world = Y_UP @ Matrix(thing["matrix"]) @ Y_UP.inverted()
        bpy.context.object.data.materials.append(material((0.9, 0.1, 0.05, 1), 0.2, 8))
bpy.ops.mesh.primitive_plane_add(size=1000)
bpy.context.object.data.materials.append(material((0.6, 0.65, 0.7, 1), 0, 0))

sun = bpy.data.objects["Light"]
sun.data.type = "SUN"
sun.data.energy, sun.data.angle = 3, math.radians(14)
camera = scene.camera
camera.location = Y_UP @ Vector(pose["camera"]["position"])
camera.rotation_euler = (Y_UP @ Vector(pose["camera"]["forward"])).to_track_quat("-Z", "Y").to_euler()
camera.data.sensor_fit = "VERTICAL"
camera.data.angle = math.radians(pose["camera"]["fov"])
scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.3, 0.35, 0.5, 1)

scene.render.engine = "CYCLES"
scene.render.resolution_x, scene.render.resolution_y = pose["size"]
scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.diffuse_bounces = 16, 5, 0
scene.cycles.use_denoising = False
began = time.perf_counter()
bpy.ops.render.render()
print("seconds a frame:", time.perf_counter() - began)
