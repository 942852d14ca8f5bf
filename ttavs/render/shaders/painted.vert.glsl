// Another maker's surface, or a photograph, which brings its own light. rig.py says what TOON, GLOSS and BUMPS are.
attribute vec2 uv;
attribute vec3 color;
attribute float shading; // 0 leaves the colours as they are
varying vec2 v_uv;
varying vec3 v_light;
#if defined(TOON) || defined(GLOSS)
varying vec3 v_facing;
#endif
#ifdef GLOSS
attribute float gloss;
varying vec3 v_surface; // its shading, and its highlight's strength and sharpness
#endif
#ifdef BUMPS
attribute vec4 tangent;
varying vec4 v_tangent;
#endif

void main() {
    vec3 facing = seen(normal);
    v_uv = uv;
#if defined(TOON) || defined(GLOSS)
    v_facing = facing;
    v_light = pow(color, vec3(0.4545));
#else
    v_light = pow(color * mix(vec3(1.0), lighting(facing.z < -0.3 ? -facing : facing, 0.6), shading), vec3(0.4545));
#endif
#ifdef GLOSS
    float polish = gloss * gloss * gloss;
    v_surface = vec3(shading, 0.12 * min(gloss, 0.1) + 0.25 * polish, 8.0 + 300.0 * polish * gloss);
#endif
#ifdef BUMPS
    v_tangent = vec4(seen(tangent.xyz), tangent.w);
#endif
    place();
}
