uniform sampler2D albedo;
uniform float is_translucent; // otherwise it is solid wherever it is not cut away
varying vec2 v_uv;
varying vec3 v_light;
#if defined(TOON) || defined(GLOSS)
varying vec3 v_facing;
#endif

// In both kinds of light, a square stands in for the sRGB curve.
#ifdef TOON
uniform sampler2D shade;
uniform sampler2D sphere; // by the way that a surface faces: the light added to it, and how fully it is lit

vec3 lit(vec3 paint, vec3 facing) {
    vec4 light = texture2D(sphere, 0.5 + vec2(0.5, -0.5) * facing.xy);
    vec3 colour = mix(texture2D(shade, fract(v_uv)).rgb, paint, light.a);
    return v_light * sqrt(colour * colour + light.rgb * light.rgb);
}
#endif

#ifdef GLOSS
varying vec3 v_surface;
#ifdef BUMPS
uniform sampler2D bumps;
varying vec4 v_tangent;
#endif

// A bright room, set by eye beside three.js's RoomEnvironment.
const vec3 WINDOW = vec3(-0.22, 0.42, 0.88);
const vec3 WINDOW_HALFWAY = vec3(-0.113, 0.217, 0.97);
const float AMBIENT = 0.68;
const float DIRECT = 1.1;
const float KNEE = 0.8; // what is brighter is eased towards white, and keeps its hue

vec3 lit(vec3 paint, vec3 facing) {
#ifdef BUMPS
    vec3 bump = 2.0 * texture2D(bumps, fract(v_uv)).rgb - 1.0;
    vec3 up = v_tangent.w * cross(v_facing, v_tangent.xyz);
    facing = normalize(bump.x * v_tangent.xyz + bump.y * up + max(bump.z, 0.1) * facing);
#endif
    float light = AMBIENT + 0.1 * facing.y + DIRECT * max(0.8 * dot(facing, WINDOW) + 0.2, 0.0);
    float shine = v_surface.y * pow(max(dot(facing, WINDOW_HALFWAY), 0.001), v_surface.z);
    vec3 colour = v_light * sqrt(mix(1.0, light, v_surface.x) * paint * paint + shine);
    float peak = max(max(colour.r, colour.g), max(colour.b, KNEE));
    return colour * (1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE)) / peak;
}
#endif

void main() {
    vec4 paint = texture2D(albedo, fract(v_uv));
    if (paint.a + is_translucent < 0.5) discard;
#if defined(TOON) || defined(GLOSS)
    vec3 colour = lit(paint.rgb, normalize(gl_FrontFacing ? v_facing : -v_facing));
#else
    vec3 colour = paint.rgb * v_light;
#endif
    gl_FragColor = vec4(colour, mix(1.0, paint.a, is_translucent));
}
