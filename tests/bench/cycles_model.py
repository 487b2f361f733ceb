"""Run inside Blender: renders with Cycles the model, pose and panorama of job.json, and saves how long each took."""
import json
import math
import time

import bpy
import numpy as np
from mathutils import Matrix, Vector

Y_UP = Matrix.Rotation(math.pi / 2, 4, "X")
np.bool = bool  # Blender 3.4's glTF add-on uses this name, which NumPy has dropped

with open("job.json") as file:
    job = json.load(file)
pose, scene = job["pose"], bpy.context.scene
for name in "Cube", "Light":
    bpy.data.objects.remove(bpy.data.objects[name])
bpy.ops.import_scene.gltf(filepath=job["model"])
holder = bpy.data.objects.new("holder", None)
scene.collection.objects.link(holder)
for thing in bpy.context.selected_objects:
    thing.parent = thing.parent or holder
holder.matrix_world = Y_UP @ Matrix(job["matrix"]) @ Y_UP.inverted()
scene.frame_set(0)
bpy.ops.mesh.primitive_plane_add(size=1000, location=(0, 0, pose["objects"][1]["position"][1]))
bpy.context.object.is_shadow_catcher = True
bpy.context.object.visible_diffuse = bpy.context.object.visible_glossy = False

camera = scene.camera
camera.location = Y_UP @ Vector(pose["camera"]["position"])
camera.rotation_euler = (Y_UP @ Vector(pose["camera"]["forward"])).to_track_quat("-Z", "Y").to_euler()
camera.data.sensor_fit = "VERTICAL"
camera.data.angle = math.radians(pose["camera"]["fov"])

nodes, links = scene.world.node_tree.nodes, scene.world.node_tree.links
panorama = nodes.new("ShaderNodeTexEnvironment")
panorama.image = bpy.data.images.load(job["panorama"])
panorama.texture_mapping.rotation.z = -math.pi / 2  # its middle is at Blender's +x, and at our -z
links.new(panorama.outputs["Color"], nodes["Background"].inputs["Color"])

scene.render.engine = "CYCLES"
scene.render.resolution_x, scene.render.resolution_y = pose["size"]
scene.render.film_transparent = scene.render.use_persistent_data = True
scene.render.dither_intensity = 0
scene.view_settings.view_transform = "Standard"
scene.cycles.max_bounces, scene.cycles.diffuse_bounces = 5, 0
scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
seconds = {}
for scene.cycles.samples, scene.cycles.seed in job["renders"]:
    name = f"cycles-{scene.cycles.samples}-{scene.cycles.seed}"
    scene.render.filepath = f"{job['folder']}/{name}.png"
    began = time.perf_counter()
    bpy.ops.render.render(write_still=True)
    seconds[name] = time.perf_counter() - began
with open("seconds.json", "w") as file:
    json.dump(seconds, file)
