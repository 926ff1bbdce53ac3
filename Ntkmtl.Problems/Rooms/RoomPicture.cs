using System.Numerics;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Rooms;

/// <summary>A synthetic picture of a room with its true labels. Each array is channels × height × width.</summary>
/// <param name="Image">Red, green and blue from 0 to 1.</param>
/// <param name="Classes">Each pixel's <see cref="Surface"/>.</param>
/// <param name="Depth">Metres along the camera's axis.</param>
/// <param name="Normals">Unit vectors in the camera's frame: x to the right, y up, z towards the viewer.</param>
internal sealed record RoomPicture(float[] Image, long[] Classes, float[] Depth, float[] Normals)
{
    /// <summary>The tangent of half the horizontal field of view.</summary>
    public const float HalfView = 0.7f;
    private const double Noise = 0.02;

    public static RoomPicture Render(RandomStream random, int height, int width)
    {
        var room = new Room(random);
        int pixels = height * width;
        var picture = new RoomPicture(new float[3 * pixels], new long[pixels], new float[pixels], new float[3 * pixels]);
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            var (row, column) = Math.DivRem(pixel, width);
            var through =
                new Vector3(HalfView * ((2 * column) + 1 - width) / width, HalfView * (height - 1 - (2 * row)) / width, -1);
            Vector3 ray = Vector3.Transform(through, room.Gaze);
            Hit hit = room.Cast(ray);
            Vector3 toLamp = room.Lamp - (room.Eye + (hit.Distance * ray));
            float facing = Math.Max(0, Vector3.Dot(hit.Normal, Vector3.Normalize(toLamp)));
            Vector3 colour = hit.Colour * (0.3f + (0.8f * facing)) / (1 + (0.03f * toLamp.LengthSquared()));
            Vector3 normal = Vector3.Transform(hit.Normal, Quaternion.Conjugate(room.Gaze));
            (picture.Classes[pixel], picture.Depth[pixel]) = ((long)hit.Surface, hit.Distance);
            for (int channel = 0; channel < 3; channel++)
            {
                picture.Image[(channel * pixels) + pixel] =
                    (float)Math.Clamp(colour[channel] + random.Between(-Noise, Noise), 0, 1);
                picture.Normals[(channel * pixels) + pixel] = normal[channel];
            }
        }

        return picture;
    }
}
