using System.Xml.Linq;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>A detected RADARSAT-2 image has its latest line first, and all others have far range on the left.</summary>
internal static class RadarsatSample
{
    /// <param name="speedError">Is added to the state vectors' velocities, across the track.</param>
    /// <param name="rpc">To state, beside the orbit.</param>
    public static Sample Write(
        string folder,
        Pass pass,
        bool isRcm,
        bool isComplex,
        double speedError = 0,
        Rpc? rpc = null
    )
    {
        bool isLateFirst = !isRcm && !isComplex;
        double last = (Height - 1) * Pass.LineInterval;
        var error = Pass.Velocity(0).Cross(Pass.Position(0)).Unit() * speedError;
        var states = Pass.Times.Select(time =>
            E(
                "stateVector",
                E("timeStamp", $"{Pass.Utc(time)}Z"),
                Parts(Pass.Position(time), "xPosition", "yPosition", "zPosition"),
                Parts(Pass.Velocity(time) + error, "xVelocity", "yVelocity", "zVelocity")
            )
        );
        var generation = E(
            "imageGenerationParameters",
            E(
                "generalProcessingInformation",
                E(
                    "productType",
                    isComplex ? "SLC"
                        : isRcm ? "GRD"
                        : "SGF"
                )
            ),
            E(
                "sarProcessingInformation",
                E("zeroDopplerTimeFirstLine", Pass.Utc(isLateFirst ? last : 0)),
                E("zeroDopplerTimeLastLine", Pass.Utc(isLateFirst ? 0 : last))
            ),
            E(
                "slantRangeToGroundRange",
                E("zeroDopplerAzimuthTime", Pass.Utc(last / 2)),
                E("groundRangeOrigin", 0),
                E("groundToSlantRangeCoefficients", Pass.Words(isComplex ? [Pass.NearRange, 1] : Pass.GroundToSlant))
            )
        );
        var raster = E(
            "rasterAttributes",
            E(isRcm ? "sampleType" : "dataType", isComplex ? "Complex" : "Magnitude Detected"),
            E("sampledPixelSpacing", isComplex ? Pass.RangeSpacing : Pass.GroundSpacing),
            E("pixelTimeOrdering", isLateFirst ? "Increasing" : "Decreasing")
        );
        var geography = E(
            "geographicInformation",
            E("geolocationGrid", Lattice().Select(TiePoint)),
            rpc is null ? null : Functions(rpc),
            E("ellipsoidParameters", E("geodeticTerrainHeight", Pass.Ground))
        );
        var root = E(
            "product",
            E(
                "sourceAttributes",
                E("radarParameters", E("antennaPointing", pass.LooksRight ? "Right" : "Left")),
                E("orbitAndAttitude", E("orbitInformation", states))
            ),
            generation
        );

        // A complex image is two bands, and its gain divides the amplitude.
        string image = WriteTiff(
            Path.Combine(folder, isRcm ? "imagery" : "", "HH.tif"),
            isComplex ? PixelType.Int16 : PixelType.UInt16,
            bands: isComplex ? 2 : 1
        );
        double gain = isComplex ? Math.Sqrt(1 / Factor) : 1 / Factor;
        if (isRcm)
        {
            var sizes = E(
                "imageAttributes",
                E("ipdf", A("pole", "HH"), "../imagery/HH.tif"),
                E("numLines", Height),
                E("samplesPerLine", Width)
            );
            root.Add(
                E(
                    "imageReferenceAttributes",
                    E("lookupTableFileName", A("sarCalibrationType", "Beta Nought"), A("pole", "HH"), "lutBeta_HH.xml"),
                    raster,
                    geography
                ),
                E("sceneAttributes", sizes)
            );
            Save(
                E(
                    "lut",
                    E("pixelFirstLutValue", Width - 1),
                    E("stepSize", -16),
                    E("offset", 0),
                    E("gains", Pass.Words(Enumerable.Repeat(gain, 4)))
                ),
                Path.Combine(folder, "metadata", "calibration", "lutBeta_HH.xml")
            );
        }
        else
        {
            raster.Add(E("numberOfSamplesPerLine", Width), E("numberOfLines", Height));
            root.Add(
                E(
                    "imageAttributes",
                    raster,
                    geography,
                    E("lookupTable", A("incidenceAngleCorrection", "Beta Nought"), "lutBeta.xml"),
                    E("fullResolutionImageData", A("pole", "HH"), "HH.tif")
                )
            );
            Save(
                E("lut", E("offset", 0), E("gains", Pass.Words(Enumerable.Repeat(gain, Width)))),
                Path.Combine(folder, "lutBeta.xml")
            );
        }

        string main = Save(
            root,
            Path.Combine(folder, isRcm ? "metadata" : "", "product.xml"),
            isRcm ? "rcmGsProductSchema" : "http://www.rsi.ca/rs2/prod/xml/schemas"
        );
        return new("RADARSAT", main, Shown) { Image = image };

        Point3 Shown(Point2 pixel) =>
            pass.Shown(
                isLateFirst ? pixel with { Y = Height - pixel.Y } : pixel with { X = Width - pixel.X },
                inGroundRange: !isComplex
            );

        XElement TiePoint(Point2 pixel)
        {
            var place = Pass.Geodetic(Shown(pixel)).LonLat;
            return E(
                "imageTiePoint",
                E("imageCoordinate", E("line", pixel.Y - 0.5), E("pixel", pixel.X - 0.5)),
                E("geodeticCoordinate", E("latitude", place.Y), E("longitude", place.X), E("height", Pass.Ground))
            );
        }
    }

    private static XElement Functions(Rpc rpc)
    {
        (string Name, RpcRatio Ratio)[] ratios = [("line", rpc.Line), ("pixel", rpc.Sample)];
        (string Name, RpcAxis Axis)[] axes =
        [
            ("line", rpc.Line.Axis),
            ("pixel", rpc.Sample.Axis),
            ("latitude", rpc.Latitude),
            ("longitude", rpc.Longitude),
            ("height", rpc.Height),
        ];
        return E(
            "rationalFunctions",
            axes.Select(each =>
                new[] { E($"{each.Name}Offset", each.Axis.Offset), E($"{each.Name}Scale", each.Axis.Scale) }
            ),
            ratios.Select(each =>
                new[]
                {
                    E($"{each.Name}NumeratorCoefficients", Pass.Words(each.Ratio.Numerator)),
                    E($"{each.Name}DenominatorCoefficients", Pass.Words(each.Ratio.Denominator)),
                }
            )
        );
    }
}
