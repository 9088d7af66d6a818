namespace GeoSarReg.Imaging;

/// <summary>Views that choose and join the planes of images. No pixel is copied, unless a plane is repeated.</summary>
public static class ImagePlanes
{
    /// <summary>Some of an image's planes, in the order given.</summary>
    public static IImage Of(IImage source, params int[] planes) =>
        planes.SequenceEqual(Enumerable.Range(0, source.PlaneCount)) ? source : new Selection(source, planes);

    /// <summary>The planes of several images of one size, in turn.</summary>
    public static IImage Joined(params IReadOnlyList<IImage> images) => images is [var only] ? only : new Stack(images);

    /// <summary>The image with each plane's values changed in place as they are read.</summary>
    /// <param name="change">Takes the plane's index and its values.</param>
    public static IImage Changed(IImage source, Action<int, Span<float>> change) => new Change(source, change);

    private sealed class Selection(IImage source, int[] planes) : IImage
    {
        public int Width => source.Width;

        public int Height => source.Height;

        public int PlaneCount => planes.Length;

        public double ReadOrder(Window tile) => source.ReadOrder(tile);

        public Plane[] Read(Window window)
        {
            var all = source.Read(window);
            var chosen = new Plane[planes.Length];
            bool[] isTaken = new bool[all.Length];
            for (int i = 0; i < planes.Length; i++)
            {
                var plane = all[planes[i]];
                chosen[i] = isTaken[planes[i]] ? plane.Crop(plane.Bounds) : plane;
                isTaken[planes[i]] = true;
            }

            Plane.ReleaseAll([.. all.Where((_, i) => !isTaken[i])]);
            return chosen;
        }
    }

    private sealed class Stack(IReadOnlyList<IImage> images) : IImage
    {
        public int Width => images[0].Width;

        public int Height => images[0].Height;

        public int PlaneCount { get; } = images.Sum(image => image.PlaneCount);

        public double ReadOrder(Window tile) => images[0].ReadOrder(tile);

        public Plane[] Read(Window window) => [.. images.SelectMany(image => image.Read(window))];
    }

    private sealed class Change(IImage source, Action<int, Span<float>> change) : IImage
    {
        public int Width => source.Width;

        public int Height => source.Height;

        public int PlaneCount => source.PlaneCount;

        public double ReadOrder(Window tile) => source.ReadOrder(tile);

        public Plane[] Read(Window window)
        {
            var planes = source.Read(window);
            for (int i = 0; i < planes.Length; i++)
            {
                change(i, planes[i].Values);
            }

            return planes;
        }
    }
}
