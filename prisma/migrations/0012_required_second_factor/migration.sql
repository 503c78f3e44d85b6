-- AlterTable
ALTER TABLE "organisation" ADD COLUMN     "requires_second_factor" BOOLEAN NOT NULL DEFAULT false;
